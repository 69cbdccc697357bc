package prism

import (
	"maps"
	"slices"

	"dtshrink/internal/format/syntax"
	"dtshrink/internal/model/expr"
	"dtshrink/internal/source"
)

// instance is a module's text with the renamings that apply to it, innermost first.
type instance struct {
	*module
	declared  *module // the one that has its name, which for a copy is only the renaming
	name      string
	renamings []map[string]string
	scope     expr.Scope

	renamesFunctions bool
}

func (in *instance) rename(name string) string {
	for _, renaming := range in.renamings {
		if to, ok := renaming[name]; ok {
			name = to
		}
	}
	return name
}

func (l *lowering) instantiate() ([]*instance, error) {
	byName := map[string]*module{}
	for i := range l.modules {
		m := &l.modules[i]
		if first := byName[m.name]; first != nil {
			return nil, m.pos.Errorf("module %s is already defined, at %s", m.name, first.pos)
		}
		byName[m.name] = m
	}
	var instances []*instance
	for i := range l.modules {
		m := &l.modules[i]
		in := &instance{module: m, declared: m, name: m.name, scope: l.table.Scope()}
		for in.base != "" {
			base := byName[in.base]
			if base == nil {
				return nil, in.pos.Errorf("unknown module %q%s",
					in.base, source.Nearest(in.base, slices.Collect(maps.Keys(byName))))
			}
			const maxRenamings = 100
			if len(in.renamings) == maxRenamings {
				return nil, m.pos.Errorf("module %s is a renaming of itself, or of more than %d renamings", m.name, maxRenamings)
			}
			for from := range in.renaming {
				in.renamesFunctions = in.renamesFunctions || syntax.IsFunction(from)
			}
			in.module, in.renamings = base, slices.Insert(in.renamings, 0, in.renaming)
		}
		if len(in.renamings) > 0 {
			in.scope = l.renamedScope(in)
			for _, v := range in.vars {
				if in.rename(v.name) == v.name {
					return nil, m.pos.Errorf("module %s must rename the variable %s", m.name, v.name)
				}
			}
		}
		instances = append(instances, in)
	}
	return instances, nil
}

// renamedScope renames inside formulas too, as PRISM does. A formula that the
// module itself names may be renamed to another, which only Storm allows.
func (l *lowering) renamedScope(in *instance) expr.Scope {
	expanded := map[string]*expr.Definition{}
	var inFormula expr.Scope
	lookUp := func(use *expr.Expr, name string) (*expr.Expr, error) {
		body := l.formulas[name]
		if body == nil {
			return l.table.Scope()(&expr.Expr{Op: expr.Name, Pos: use.Pos, Text: name})
		}
		if expanded[name] == nil {
			expanded[name] = &expr.Definition{Resolve: func() (*expr.Expr, error) {
				renamed, err := in.renameFunctions(body)
				if err != nil {
					return nil, err
				}
				return inFormula.Resolve(renamed)
			}}
		}
		return l.table.Force(expanded[name], use)
	}
	inFormula = func(use *expr.Expr) (*expr.Expr, error) {
		if l.formulas[use.Text] != nil {
			return lookUp(use, use.Text)
		}
		return lookUp(use, in.rename(use.Text))
	}
	return func(use *expr.Expr) (*expr.Expr, error) { return lookUp(use, in.rename(use.Text)) }
}

// renameFunctions does for the functions in an expression what the scope does for its names.
func (in *instance) renameFunctions(e *expr.Expr) (*expr.Expr, error) {
	if !in.renamesFunctions {
		return e, nil
	}
	return syntax.RenameFunctions(e, in.rename)
}
