package expr

import "strings"

var notFinite = strings.NewReplacer("+Inf", "1/0", "-Inf", "-1/0", "NaN", "0/0")

// Print writes a resolved expression in PRISM's language, given the names of its variables.
func (e *Expr) Print(names []string) string {
	p := printer{names: names}
	p.write(e)
	return p.String()
}

type printer struct {
	strings.Builder
	names []string
}

func (op Op) isFunction() bool { return op >= Pow && op != Remainder }

func (op Op) compares() bool { return Eq <= op && op <= Ge }

func (p *printer) write(e *Expr) {
	switch {
	case e.Op == Literal:
		p.WriteString(e.literal())
	case e.Op == Variable:
		p.WriteString(p.names[e.Index])
	case e.Op == Transient, e.Op == Name:
		p.WriteString(e.Text)
	case e.Op.isFunction():
		p.WriteString(e.Op.String() + "(")
		for i, arg := range e.Args {
			if i > 0 {
				p.WriteString(", ")
			}
			p.write(arg)
		}
		p.WriteString(")")
	case len(e.Args) == 1:
		p.WriteString(e.Op.String())
		p.operand(e, 0)
	default:
		p.operand(e, 0)
		p.WriteString(" " + e.Op.String() + " ")
		p.operand(e, 1)
		if e.Op == If {
			p.WriteString(" : ")
			p.operand(e, 2)
		}
	}
}

// operand leaves out parentheses only where no reader, and no tool, can doubt the grouping.
func (p *printer) operand(parent *Expr, i int) {
	e := parent.Args[i]
	bare := e.Op == Literal || e.Op == Variable || e.Op == Transient || e.Op.isFunction()
	if parent.Op == And || parent.Op == Or {
		bare = bare || e.Op.compares() || e.Op == Not || e.Op == parent.Op
	}
	if bare {
		p.write(e)
		return
	}
	p.WriteString("(")
	p.write(e)
	p.WriteString(")")
}

func (e *Expr) literal() string {
	text := notFinite.Replace(Format(e.Type, e.Value))
	if e.Type == Real && !strings.ContainsAny(text, ".e/") {
		text += ".0"
	}
	if strings.HasPrefix(text, "-") || strings.Contains(text, "/") {
		return "(" + text + ")"
	}
	return text
}
