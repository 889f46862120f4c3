package vo

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func object(segments ...[2]string) []byte {
	var body []byte
	table := binary.BigEndian.AppendUint32(nil, uint32(len(segments)))
	for _, s := range segments {
		table = append(binary.BigEndian.AppendUint32(table, uint32(len(s[0]))), s[0]...)
		table = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(table, uint64(16+len(body))), uint64(len(s[1])))
		table, body = append(table, make([]byte, 16)...), append(body, s[1]...)
	}
	return slices.Concat(binary.BigEndian.AppendUint64([]byte("Coq!1234"), uint64(16+len(body))), body, table)
}

func digestOf(t *testing.T, data []byte) []byte {
	path := filepath.Join(t.TempDir(), "A.vo")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	digest, err := InterfaceDigest(path)
	if err != nil {
		t.Fatal(err)
	}
	return digest
}

func TestInterfaceDigest(t *testing.T) {
	type s = [2]string
	for name, c := range map[string]struct {
		a, b []byte
		same bool
	}{
		"another proof":      {object(s{"opaques", "x"}, s{"library", "l"}), object(s{"opaques", "longer"}, s{"library", "l"}), true},
		"another statement":  {object(s{"opaques", "x"}, s{"library", "l"}), object(s{"opaques", "x"}, s{"library", "m"}), false},
		"another summary":    {object(s{"summary", "x"}, s{"library", "l"}), object(s{"summary", "y"}, s{"library", "l"}), false},
		"an unknown segment": {object(s{"opaques", "x"}, s{"library", ""}, s{"new", ""}), object(s{"opaques", "y"}, s{"library", ""}, s{"new", ""}), false},
		"an unknown format":  {[]byte("Rocq!opaques x"), []byte("Rocq!opaques y"), false},
		"a cut table":        {object(s{"opaques", "x"}, s{"library", "l"})[:70], object(s{"opaques", "y"}, s{"library", "l"})[:70], false},
	} {
		if same := bytes.Equal(digestOf(t, c.a), digestOf(t, c.b)); same != c.same {
			t.Errorf("%s: the digests are the same: %v", name, same)
		}
	}
}
