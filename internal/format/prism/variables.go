package prism

import (
	"dtshrink/internal/model/explore"
	"dtshrink/internal/model/expr"
)

// lowerVariables declares the globals and then each module's variables, and the initial states.
func (l *lowering) lowerVariables(instances []*instance) error {
	for _, v := range l.globals {
		l.vars = append(l.vars, placedVariable{v, nil, l.table.Scope()})
	}
	for _, in := range instances {
		for _, v := range in.vars {
			v.name = in.rename(v.name)
			for _, e := range []**expr.Expr{&v.low, &v.high, &v.init} {
				var err error
				if *e, err = in.renameFunctions(*e); err != nil {
					return err
				}
			}
			l.vars = append(l.vars, placedVariable{v, in, in.scope})
		}
	}
	for i, v := range l.vars {
		l.varIndex[v.name] = i
		if err := l.table.Define(expr.Name, v.name, expr.Known(v.pos, expr.Var(v.typ, i))); err != nil {
			return err
		}
	}
	for _, v := range l.vars {
		if v.init != nil && l.init != nil {
			return v.pos.Errorf("%s has an initial value, but the model also has init ... endinit", v.name)
		}
		err := l.program.Declare(v.scope, explore.Declaration{
			Pos: v.pos, Name: v.name, Type: v.typ, Low: v.low, High: v.high, Init: v.init})
		if err != nil {
			return err
		}
	}
	if l.init == nil {
		return nil
	}
	condition, err := l.typed(l.table.Scope(), l.initPos, l.init, expr.Bool, "init ... endinit")
	l.program.InitialIf, l.program.InitialPos = condition, l.initPos
	return err
}
