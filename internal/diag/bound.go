package diag

// The limits on what a scan keeps of one source. A finding takes many times the memory of its text,
// so the limit on the file's size alone would bound nothing.
const (
	MaxFindings = 100_000
	MaxName     = 4096     // bytes; no file system takes a longer path
	MaxNames    = 16 << 20 // bytes in all the findings
)

// An excess unwinds a scan that has passed a limit.
type excess struct{ fault *Diagnostic }

// Bound runs a scan that calls Keep and Fits. It returns the fault if one of them has stopped the scan.
func Bound(scan func()) (fault *Diagnostic) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case excess:
			fault = r.fault.Hintf("split or shorten the file, or leave it out with an exclude directive")
		default:
			panic(r)
		}
	}()
	scan()
	return nil
}

// Fits stops the scan if the name at offset, of size bytes so far, is too long. It is called before a name is copied.
func (l *Locator) Fits(offset, size int) {
	if size > MaxName {
		panic(excess{Errorf(l.Pos(offset), "this name or path is longer than the limit of %d bytes", MaxName)})
	}
}

// Keep is Pos for a finding, such as an import or a fault, that holds a name of size bytes. Past a limit it stops the scan.
func (l *Locator) Keep(offset, size int) Pos {
	l.Fits(offset, size)
	l.findings, l.kept = l.findings+1, l.kept+size
	switch pos := l.Pos(offset); {
	case l.findings > MaxFindings:
		panic(excess{Errorf(pos, "the file has more than the limit of %d imports and faults", MaxFindings)})
	case l.kept > MaxNames:
		panic(excess{Errorf(pos, "the names and paths in the file add up to more than the limit of %d MiB", MaxNames>>20)})
	default:
		return pos
	}
}
