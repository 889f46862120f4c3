package scan

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Path is a module path without its escapes, the parts joined by slashes.
// It is thus also the module's place under a library root. The empty path has no parts.
type Path string

func (p Path) Join(rest Path) Path {
	if p == "" || rest == "" {
		return p + rest
	}
	return p + "/" + rest
}

// Parent drops the last part.
func (p Path) Parent() Path {
	return p[:max(strings.LastIndexByte(string(p), '/'), 0)]
}

// Below returns what follows a prefix of p, without the slash.
func (p Path) Below(prefix Path) string {
	return strings.TrimPrefix(string(p[len(prefix):]), "/")
}

// Library returns the first part.
func (p Path) Library() string {
	first, _, _ := strings.Cut(string(p), "/")
	return first
}

// String spells the path as the checker spells that of a file.
func (p Path) String() string {
	parts := strings.Split(string(p), "/")
	for i, part := range parts {
		if part != "" && (!isPlain(part) || isNumber(part) || isKeyword(part)) {
			parts[i] = "{|" + part + "|}"
		}
	}
	return strings.Join(parts, ".")
}

// Plain spells a root path, whose parts the checker never escapes.
func (p Path) Plain() string {
	return strings.ReplaceAll(string(p), "/", ".")
}

// pathOf makes a path of parts as they are written. It refuses a part that is not the name of one
// file: the checker hands it to the file system as it is, so a file could get any number of names.
func pathOf(written []string) (Path, error) {
	parts := make([]string, len(written))
	for i, part := range written {
		if strings.HasPrefix(part, "{|") {
			part = part[2 : len(part)-2]
		}
		if part == "" || part == "." || part == ".." || strings.ContainsAny(part, "/\x00") {
			return "", fmt.Errorf("%s is not the name of a file or directory", written[i])
		}
		parts[i] = part
	}
	return Path(strings.Join(parts, "/")), nil
}

// ParsePath reads a text that is one module path and nothing else.
func ParsePath(text string) (Path, error) {
	l := lexer{data: []byte(text)}
	parts, _ := l.path()
	if parts == nil || l.fault != nil || strings.Join(parts, ".") != text {
		return "", fmt.Errorf("%q is not a module path", text)
	}
	return pathOf(parts)
}

// ParseRootPath reads the path at the start of a text, as the checker reads a root path, and returns the rest.
func ParseRootPath(text string) (root Path, rest string, err error) {
	l := lexer{data: []byte(text)}
	l.skipBlanks()
	parts, _ := l.path()
	if parts == nil || l.fault != nil || !utf8.ValidString(text[:l.at]) {
		return "", "", errors.New("it is not a module path")
	}
	if first := parts[0]; first[0] == '?' && isNumber(first[1:]) && len(parts) == 1 || isNumber(first) && (len(parts) == 1 || isNumber(parts[1])) {
		return "", "", errors.New("it is a number")
	}
	if len(parts) == 1 && isKeyword(parts[0]) {
		return "", "", errors.New("it is a keyword")
	}
	if root, err = pathOf(parts); err != nil {
		return "", "", err
	}
	for part := range strings.SplitSeq(string(root), "/") {
		if !isPlain(part) {
			return "", "", fmt.Errorf("the checker finds no module under a part that needs escaping, as %q does", part)
		}
	}
	l.skipBlanks()
	return root, text[min(l.at, len(text)):], nil
}

// isPlain reports whether a part consists of the letters of an identifier.
func isPlain(part string) bool {
	for i := range len(part) {
		if endsWord[part[i]] {
			return false
		}
	}
	return part != ""
}

func isNumber(part string) bool {
	digits := strings.TrimPrefix(part, "-")
	return digits != "" && strings.Trim(digits, "0123456789") == ""
}

// keywords are those of the newest checker. To 3.0.0, an escape that is not needed makes no difference.
var keywords = slices.Sorted(strings.FieldsSeq(`
	abort admit admitted all_hyps apply as assert assertnot associative assume assumption begin builtin change
	coerce_rule commutative compute constant debug end eval fail first_hyp flag focus generalize have in induction
	inductive infix injective left let notation off on opaque open orelse postfix prefix print private proofterm
	protected prover prover_timeout quantifier refine reflexivity remove repeat require rewrite right rule search
	sequential set simplify solve symbol symmetry try type TYPE unif_rule verbose why3 with ≔ → ≡ ↪ λ Π ⊢ _`))

func isKeyword(word string) bool {
	_, found := slices.BinarySearch(keywords, word)
	return found
}

// CanRequire reports whether a require can name a module. A path of one part can only be written in Dedukti.
func CanRequire(p Path) bool {
	return p.Parent() != "" || strings.Trim(string(p), deduktiLetters) == ""
}
