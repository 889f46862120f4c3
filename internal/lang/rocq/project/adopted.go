package project

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// The directives that say what a description was learnt from: the command, and each file or directory with its digest.
const (
	AdoptedKey = "rocq_adopted"
	GroundKey  = "rocq_adopted_from"
)

// AdoptHint is the remedy where a makefile or a script is a project's real description.
const AdoptHint = "run nyala adopt, which learns the project from its own build"

// OwnBuild returns the makefile or the configure script of a directory, or "".
func OwnBuild(ws *workspace.Workspace, dir string) string {
	for _, name := range slices.Concat(MakefileNames, ConfigureNames) {
		if file := workspace.Join(dir, name); ws.Walked(file) {
			return file
		}
	}
	return ""
}

// digestDigits are enough to notice a change, and few enough to read past.
const digestDigits = 12

// CheckGround refuses a bad value of rocq_adopted_from.
func CheckGround(value string) error {
	words, err := lang.SplitWords(value)
	if err == nil && (len(words) != 2 || path.IsAbs(words[0]) || len(words[1]) != digestDigits || strings.Trim(words[1], "0123456789abcdef") != "") {
		return errors.New("it takes a relative path and a digest: run nyala adopt, which writes them")
	}
	return err
}

// FileDigest stands for the contents of a file.
func FileDigest(ws *workspace.Workspace, file string) (string, error) {
	digest, err := ws.Digest(file)
	return fmt.Sprintf("%x", digest[:digestDigits/2]), err
}

// NamesDigest stands for the names of the sources below a directory. It is the sum of theirs, so one that has been added can be named.
func NamesDigest(dir string, files []string) string {
	var sum uint64
	for _, file := range files {
		sum += nameWeight(dir, file)
	}
	return fmt.Sprintf("%0*x", digestDigits, sum&digestMask)
}

const digestMask = 1<<(4*digestDigits) - 1

func nameWeight(dir, file string) uint64 {
	name, _ := workspace.Below(dir, file)
	digest := sha256.Sum256([]byte(name))
	return binary.BigEndian.Uint64(digest[:]) & digestMask
}

// IsLocalMakefile tells the files that coq_makefile's Makefile reads if they are there.
func IsLocalMakefile(name string) bool {
	return path.Ext(strings.TrimSuffix(name, "-late")) == ".local"
}

// vetAdoptions warns where a build is no longer the one that was learnt. Only directives may have added recipes yet.
func (s *reader) vetAdoptions() {
	grounds := s.ws.DirectivesFor(GroundKey)
	if len(grounds) == 0 {
		return
	}
	written := slices.DeleteFunc(s.ws.Files(Language, ".v"), func(file string) bool { return s.ws.Recipe(file) != nil })
	s.grounds = map[string]bool{}
	for _, d := range grounds {
		words, _ := lang.SplitWords(d.Value)
		if CheckGround(d.Value) != nil || !s.ws.Settings(d.Dir).Enabled(Language) { // a bad value has been reported
			continue
		}
		file := path.Join(d.Dir, words[0])
		s.grounds[file] = true
		if s.ws.Dir(file) != nil {
			s.vetNames(d, file, workspace.FilesBelow(written, file), words[1])
		} else if digest, err := FileDigest(s.ws, file); err != nil && !s.ws.Excluded(file) {
			s.outdated(d.Pos.File, d.Pos, words[0]+" is gone")
		} else if err == nil && digest != words[1] {
			s.outdated(d.Pos.File, diag.Pos{File: file}, "this file has changed")
		}
	}
}

func (s *reader) vetNames(d workspace.Directive, dir string, files []string, learnt string) {
	now := NamesDigest(dir, files)
	if now == learnt {
		return
	}
	before, _ := strconv.ParseUint(learnt, 16, 64) // both have been checked
	after, _ := strconv.ParseUint(now, 16, 64)
	if i := slices.IndexFunc(files, func(file string) bool { return nameWeight(dir, file) == (after-before)&digestMask }); i >= 0 {
		s.outdated(d.Pos.File, diag.Pos{File: files[i]}, "this source is new")
	} else {
		s.outdated(d.Pos.File, d.Pos, "sources have been added to or removed from "+workspace.Rel(d.Dir, dir)+"/")
	}
}

// vetAdopted finds the local makefiles that have appeared beside adopted projects, and spares the sources that their builds leave out.
func (s *reader) vetAdopted() {
	for _, p := range s.Projects {
		if !p.Adopted {
			continue
		}
		for _, name := range s.ws.Dir(p.Dir).Files {
			if file := workspace.Join(p.Dir, name); IsLocalMakefile(name) && !s.grounds[file] {
				s.outdated(p.File, diag.Pos{File: file}, "this file is new")
			}
		}
	}
	for _, d := range s.ws.DirectivesFor(AdoptedKey) {
		s.spare(workspace.FilesBelow(s.Files, d.Dir))
	}
}

func (s *reader) outdated(description string, pos diag.Pos, what string) {
	s.ws.Diags.Warnf(pos, "%s since the project's build was adopted", what).Hintf("run nyala adopt, to bring %s up to date", description)
	s.ws.Host.Doubt() // so that the next build looks, and says so, again
}
