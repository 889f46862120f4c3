package vo

import (
	"bytes"
	"crypto/md5"
	"encoding/binary"
	"runtime"
	"strings"
	"testing"
)

// marshalled puts a header before some items, of which count are numbered.
func marshalled(count int, items string) string {
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte(marshalMagic), uint32(len(items))), uint32(count))
	return string(header) + strings.Repeat("\x00", 8) + items
}

// file lays out segments, given as names and contents in turn.
func file(version uint32, parts ...string) []byte {
	data := append(binary.BigEndian.AppendUint32([]byte("Coq!"), version), make([]byte, 8)...)
	table := binary.BigEndian.AppendUint32(nil, uint32(len(parts)/2))
	for i := 0; i < len(parts); i += 2 {
		digest := md5.Sum([]byte(parts[i+1]))
		table = append(binary.BigEndian.AppendUint32(table, uint32(len(parts[i]))), parts[i]...)
		table = append(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(table, uint64(len(data))), uint64(len(parts[i+1]))), digest[:]...)
		data = append(append(data, parts[i+1]...), digest[:]...)
	}
	binary.BigEndian.PutUint64(data[8:], uint64(len(data)))
	return append(data, table...)
}

var nothing = marshalled(0, "@")

func object(library, proofs string) []byte {
	return file(90299, "library", library, "opaques", proofs, "summary", nothing, "vmlibrary", "code")
}

func parse(t *testing.T, data []byte) *Object {
	t.Helper()
	o, err := Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// Six numbers of every width. In the tests' items, ~ stands for them.
const numbers = "A\x00\x7f\x01\x01\x00\x02\x00\x01\x00\x00\x03\x00\x00\x00\x01\x00\x00\x00\x00B"

func TestOnlyPositionsAreErased(t *testing.T) {
	for name, c := range map[string]struct {
		count  int
		items  string
		erased bool
	}{
		"a position":                    {3, "\xf0\xa0@\x23A.v~", true},
		"with a library's name":         {5, "\xf0\xa0\x90\x21P\x23A.v~", true},
		"a long path":                   {3, "\xf0\xa0@\x09\x03A.v~", true},
		"a shared source":               {5, "\xa0\xf0\xa0@\x23A.v~\xf0\x04\x03~", true},
		"a shared name and path":        {8, "\xa0\xf0\xa0\x90\x21P\x23A.v~\xf0\xa0\x04\x05\x04\x03~", true},
		"a source that shares":          {8, "\xc0\x0c12345678\x21P\x23A.v\xa0\xa0\x90\x04\x05\x04\x04\xf0\x04\x03~", true},
		"a shared position":             {4, "\xa0\xf0\xa0@\x23A.v~\x04\x03", true},
		"seven constructors":            {1, "\xf0@~", false},
		"another tag":                   {3, "\xf1\xa0@\x23A.v~", false},
		"another tag of the source":     {3, "\xf0\xa1@\x23A.v~", false},
		"a source of three":             {3, "\xf0\xb0@\x23A.v@~", false},
		"another number for a name":     {3, "\xf0\xa0A\x23A.v~", false},
		"a name that is no text":        {4, "\xf0\xa0\x90A\x23A.v~", false},
		"another kind of file":          {3, "\xf0\xa0@\x23A.w~", false},
		"eight fields":                  {3, "\x08\x00\x00\x20\x00\xa0@\x23A.v~A", false},
		"a block among the numbers":     {3, "\xf0\xa0@\x23A.vAAAAA\x80", false},
		"a block that refers to itself": {1, "\xf0\x04\x01~", false},
	} {
		library := marshalled(c.count, strings.ReplaceAll(c.items, "~", numbers))
		want := library
		if c.erased {
			want = marshalled(c.count, strings.ReplaceAll(library[marshalHeaderSize:], numbers, "@@@@@@"))
		}
		o, err := Parse(object(library, "proofs"))
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := o.Interface(); !bytes.Equal(got, object(want, trap)) {
			t.Errorf("%s: got %q", name, got)
		} else if o.Leaks() || parse(t, got).Leaks() != c.erased {
			t.Errorf("%s: an erased position is not told from a true one", name)
		}
	}
}

func TestUnknownFormatsAreRefused(t *testing.T) {
	good := object(nothing, "")
	flip := func(at int) []byte {
		data := bytes.Clone(good)
		data[at] ^= 1
		return data
	}
	parse(t, good)
	for name, data := range map[string][]byte{
		"nothing":                    nil,
		"an untested version":        file(90100, "library", nothing, "opaques", "", "summary", nothing),
		"an unknown segment":         file(90299, "library", nothing, "opaques", "", "summary", nothing, "new", ""),
		"a segment twice":            file(90299, "library", nothing, "opaques", "", "opaques", "", "summary", nothing),
		"no proofs":                  file(90299, "library", nothing, "summary", nothing),
		"no summary":                 file(90299, "library", nothing, "opaques", ""),
		"more after the table":       append(bytes.Clone(good), 0),
		"a cut table":                good[:len(good)-1],
		"damage":                     flip(headerSize + marshalHeaderSize),
		"a wrong digest after it":    flip(headerSize + len(nothing)),
		"compression":                object("\x84\x95\xa6\xbd"+nothing[4:], ""),
		"a wrong length":             object(nothing+"@", ""),
		"two values":                 object(marshalled(0, "@@"), ""),
		"a wrong count":              object(marshalled(2, "\x90\x80"), ""),
		"a missing field":            object(marshalled(1, "\xa0@"), ""),
		"a cut text":                 object(marshalled(1, "\x0a\xff\xff\xff\xffa"), ""),
		"a custom value":             object(marshalled(1, "\x19_j\x0012345678"), ""),
		"a reference to nothing":     object(marshalled(1, "\x90\x04\x00"), ""),
		"a reference before the top": object(marshalled(1, "\x90\x04\x02"), ""),
	} {
		if _, err := Parse(data); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

// user records two libraries, and has a name of a digest's length and a position.
func user(first, second Digest) []byte {
	link := func(d Digest) string { return "\x90\x30" + string(d[:]) }
	library := marshalled(10, "\xc0\xf0\xa0@\x09\x03A.v"+numbers+link(first)+"\x90\x30a_name_of_length"+link(second))
	return file(81601, "summary", marshalled(2, link(second)), "library", library, "opaques", "proofs")
}

func TestRelink(t *testing.T) {
	installed, face, old, next := Digest{1}, Digest{2}, Digest{3}, Digest{4}
	draft := parse(t, user(installed, face))
	like := parse(t, draft.Interface())
	if err := draft.Relink(draft, map[Digest]Digest{face: old}); err != nil || !bytes.Equal(draft.Bytes(), user(installed, old)) {
		t.Errorf("linking a draft: %v", err)
	}
	whole := parse(t, user(installed, old))
	if err := whole.Relink(like, map[Digest]Digest{face: next}); err != nil || !bytes.Equal(whole.Bytes(), user(installed, next)) {
		t.Errorf("linking again: %v", err)
	}
	if whole.Relink(parse(t, object(nothing, "")), nil) == nil {
		t.Error("another object's interface was taken")
	}
	if d, err := DigestOf(bytes.NewReader(object(nothing, "proofs"))); err != nil || d != md5.Sum([]byte(nothing)) {
		t.Errorf("the digest is %x: %v", d, err)
	}
}

func TestParseTakesLinearMemory(t *testing.T) {
	const n = 1 << 20
	for name, library := range map[string]string{
		"deep nesting":  marshalled(n, strings.Repeat("\x90", n)+"@"),
		"a false count": marshalled(1<<31, "@"),
		"a huge block":  marshalled(1, "\x08\xff\xff\xfc\x00@"),
		"nested sevens": marshalled(n, strings.Repeat("\xf0", n)+strings.Repeat("@", 6*n+1)),
	} {
		data := object(library, "")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _ = Parse(data) // only its cost matters
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > uint64(8*len(data)+1<<16) {
			t.Errorf("%s: %d bytes for %d", name, used, len(data))
		}
	}
}

func checkObject(t *testing.T, data []byte) {
	o, err := Parse(bytes.Clone(data))
	if err != nil {
		return
	}
	if !bytes.Equal(o.Bytes(), data) {
		t.Error("the object is not written as it was read")
	}
	face := parse(t, o.Interface())
	if !bytes.Equal(face.Interface(), face.data) || len(face.library.positions) != len(o.library.positions) {
		t.Error("the interface is not its own interface")
	}
	if err := o.Relink(face, nil); err != nil || !bytes.Equal(o.Bytes(), data) {
		t.Errorf("relinking with nothing: %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(user(Digest{1}, Digest{2}))
	f.Fuzz(checkObject)
}

// A fuzzer would hardly get a library past its digest and its length.
func FuzzLibrary(f *testing.F) {
	f.Add(uint8(8), "\xa0\xf0\xa0\x90\x21P\x23A.v"+numbers+"\xf0\xa0\x04\x05\x04\x03"+numbers)
	f.Add(uint8(2), "\x90\x30a_name_of_length")
	f.Fuzz(func(t *testing.T, count uint8, items string) {
		checkObject(t, object(marshalled(int(count), items), "proofs"))
	})
}

func TestCheckVersion(t *testing.T) {
	for version, want := range map[string]bool{"8.16.1": true, "8.20.0": true, "9.2": true, "9.2+alpha": false, "9.20": false, "8.1": false, "9.1.0": false, "": false} {
		if err := CheckVersion(version); (err == nil) != want {
			t.Errorf("%q: %v", version, err)
		}
	}
}
