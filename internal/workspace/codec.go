package workspace

import (
	"encoding/binary"
	"reflect"

	"github.com/nyala/nyala/internal/diag"
)

// A scan is stored by reflection, so that a field that is added to it cannot be forgotten.
// It may hold booleans, integers, strings, and slices, pointers and structs of those, with exported fields.

var (
	posType   = reflect.TypeFor[diag.Pos]()
	faultType = reflect.TypeFor[*diag.Diagnostic]()
)

// An encoder keeps the places apart from the rest, which is then the outline.
type encoder struct {
	outline, places []byte
	faulty          bool
}

func (e *encoder) number(n int) { e.outline = binary.AppendVarint(e.outline, int64(n)) }

func (e *encoder) flag(set bool) bool {
	if e.outline = append(e.outline, 0); set {
		e.outline[len(e.outline)-1] = 2 // the varint for 1
	}
	return set
}

func (e *encoder) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Bool:
		e.flag(v.Bool())
	case reflect.Int:
		e.number(int(v.Int()))
	case reflect.Uint8:
		e.number(int(v.Uint()))
	case reflect.String:
		e.number(v.Len())
		e.outline = append(e.outline, v.String()...)
	case reflect.Slice:
		e.number(v.Len())
		for i := range v.Len() {
			e.value(v.Index(i))
		}
	case reflect.Pointer:
		if v.Type() == faultType && !v.IsNil() {
			e.faulty = true
		} else if e.flag(!v.IsNil()) {
			e.value(v.Elem())
		}
	case reflect.Struct:
		if v.Type() == posType {
			pos := v.Addr().Interface().(*diag.Pos)
			e.places = binary.AppendVarint(binary.AppendVarint(e.places, int64(pos.Line)), int64(pos.Col))
			return
		}
		for i := range v.NumField() {
			e.value(v.Field(i))
		}
	default:
		panic("a scan cannot hold a " + v.Type().String())
	}
}

// A decoder reads what this very program has encoded. Every place is in the scanned file.
type decoder struct {
	file, outline, places string
}

func cutNumber(text *string) int {
	n, size := binary.Varint([]byte((*text)[:min(len(*text), binary.MaxVarintLen64)]))
	*text = (*text)[size:]
	return int(n)
}

func (d *decoder) value(v reflect.Value) {
	if v.Kind() == reflect.Struct {
		if v.Type() == posType {
			*v.Addr().Interface().(*diag.Pos) = diag.Pos{File: d.file, Line: cutNumber(&d.places), Col: cutNumber(&d.places)}
			return
		}
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
		return
	}
	switch n := cutNumber(&d.outline); {
	case n == 0:
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.Kind() == reflect.Int:
		v.SetInt(int64(n))
	case v.Kind() == reflect.Uint8:
		v.SetUint(uint64(n))
	case v.Kind() == reflect.String:
		v.SetString(d.outline[:n])
		d.outline = d.outline[n:]
	case v.Kind() == reflect.Slice:
		v.Grow(n)
		v.SetLen(n)
		for i := range n {
			d.value(v.Index(i))
		}
	default:
		v.Set(reflect.New(v.Type().Elem()))
		d.value(v.Elem())
	}
}
