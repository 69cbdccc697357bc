package expr

import (
	"cmp"
	"strings"
)

// Language says how expressions are spelled: in PRISM's language, in C or in Python.
type Language struct {
	// Operators has the spellings that differ from PRISM's.
	Operators map[Op]string
	// Function returns the name of the function that computes an expression, or "" if an operator does.
	Function func(e *Expr) string
	// Atom writes an expression that has no operands.
	Atom func(e *Expr) string
	// TestInMiddle asks for "a if c else b" in place of "c ? a : b".
	TestInMiddle bool
	// FlatChains writes a + b + c, and a conditional in the last branch of another, with no
	// parentheses. Python allows only 200 levels of those.
	FlatChains bool
}

// Print writes a resolved expression in PRISM's language, given the names of its variables.
func (e *Expr) Print(names []string) string {
	prism := Language{Function: prismFunction, Atom: func(atom *Expr) string { return prismAtom(atom, names) }}
	return prism.Write(e)
}

func prismFunction(e *Expr) string {
	if e.Op >= Pow && e.Op != Remainder {
		return e.Op.String()
	}
	return ""
}

var notFinite = strings.NewReplacer("+Inf", "1/0", "-Inf", "-1/0", "NaN", "0/0")

func prismAtom(e *Expr, names []string) string {
	if e.Op == Variable {
		return names[e.Index]
	}
	if e.Op != Literal {
		return e.Text
	}
	text := notFinite.Replace(Format(e.Type, e.Value))
	if e.Type == Real && !strings.ContainsAny(text, ".e/") {
		text += ".0"
	}
	if strings.HasPrefix(text, "-") || strings.Contains(text, "/") {
		return "(" + text + ")"
	}
	return text
}

// Write returns the text of a resolved expression.
func (l *Language) Write(e *Expr) string {
	p := printer{Language: l}
	p.write(e)
	return p.String()
}

type printer struct {
	*Language
	strings.Builder
}

func (p *printer) write(e *Expr) {
	operator := cmp.Or(p.Operators[e.Op], e.Op.String())
	switch function := p.Function(e); {
	case len(e.Args) == 0:
		p.WriteString(p.Atom(e))
	case function != "":
		separator := function + "("
		for _, arg := range e.Args {
			p.WriteString(separator)
			p.write(arg)
			separator = ", "
		}
		p.WriteString(")")
	case len(e.Args) == 1:
		p.operand(operator, e, 0)
	case e.Op == If && p.TestInMiddle:
		p.operand("", e, 1)
		p.operand(" if ", e, 0)
		p.operand(" else ", e, 2)
	default:
		p.operand("", e, 0)
		p.operand(" "+operator+" ", e, 1)
		if e.Op == If {
			p.operand(" : ", e, 2)
		}
	}
}

// operand writes a prefix, and then operand i of an expression.
func (p *printer) operand(prefix string, parent *Expr, i int) {
	if p.WriteString(prefix); p.isBare(parent, i) {
		p.write(parent.Args[i])
		return
	}
	p.WriteString("(")
	p.write(parent.Args[i])
	p.WriteString(")")
}

// isBare reports whether operand i needs no parentheses. They are left out only where every reader and tool groups
// the expression the same way.
func (p *printer) isBare(parent *Expr, i int) bool {
	e := parent.Args[i]
	compares := Eq <= e.Op && e.Op <= Ge
	switch {
	case len(e.Args) == 0, p.Function(e) != "":
		return true
	case parent.Op == And, parent.Op == Or:
		return compares || e.Op == Not || e.Op == parent.Op
	case parent.Op == Add, parent.Op == Sub:
		return p.FlatChains && (e.Op == Mul || i == 0 && (e.Op == Add || e.Op == Sub))
	}
	return p.FlatChains && parent.Op == If && (i == 0 && compares || i == 2 && e.Op == If)
}
