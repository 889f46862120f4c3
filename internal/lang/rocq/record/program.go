package record

import "github.com/nyala/nyala/internal/step"

// LinkProgram is the action that is done to a Program.
const LinkProgram = "program"

// A Program is an executable of extracted and hand-written OCaml.
type Program struct {
	Emitted   []string    `json:"emitted"` // the directories of its modules' emitted files
	Sources   []step.File `json:"sources"`
	Flags     []string    `json:"flags"`
	Main      string      `json:"main"`
	Output    string      `json:"output"`
	Toolchain string      `json:"toolchain"`
}
