package scan

import "bytes"

// pragma reads the pragmas that name other files. Those for Java and C# play no part in a C grade.
func (p *parser) pragma(m *Module) {
	p.skipParens("(")
	switch kind := string(p.spelling(p.next())); kind {
	case "foreign_import_module":
		if p.forC() {
			if name, ok := p.name(); ok {
				m.Foreign = append(m.Foreign, name)
			}
		}
	case "foreign_decl", "foreign_code":
		if p.forC() {
			p.foreignCode(kind == "foreign_decl")
		}
	case "foreign_proc":
		if p.forC() && p.skipArgument() && p.skipArgument() {
			p.foreignCode(false)
		}
	case "fact_table":
		if p.accept("(") && p.skipArgument() {
			p.file.FactTables = p.fileName(p.file.FactTables, false)
		}
	}
}

// forC passes a pragma's first argument, if that is the language C.
func (p *parser) forC() bool {
	if !p.accept("(") {
		return false
	}
	t := p.next()
	return bytes.EqualFold(bytes.Trim(p.data[t.start:t.end], `"'`), []byte("c")) && p.accept(",")
}

// foreignCode reads the C text of a pragma. That of a declaration goes into the module's header, unless it is local.
func (p *parser) foreignCode(exported bool) {
	if local := p.accept("local"); local || p.accept("exported") {
		exported = exported && !local
		p.accept(",")
	}
	switch t := p.next(); {
	case string(p.spelling(t)) == "include_file" && p.accept("("):
		p.file.Included = p.fileName(p.file.Included, exported)
	case t.kind == text && bytes.Contains(p.data[t.start:t.end], []byte("include")):
		for _, header := range CHeaders(p.unquote(t)) {
			p.file.Headers = append(p.file.Headers, Name{Text: header, Pos: p.places.Keep(t.start, len(header)), Public: exported})
		}
	}
}

func (p *parser) fileName(list []Name, exported bool) []Name {
	t := p.next()
	if t.kind != text {
		p.errorf(t.start, "expected the name of a file").Hintf("write it in double quotes")
		return list
	}
	pos := p.places.Keep(t.start, t.end-t.start)
	return append(list, Name{Text: string(p.unquote(t)), Pos: pos, Public: exported})
}
