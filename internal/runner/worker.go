package runner

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// Bazel's worker protocol sends protocol buffers, each after its length. Bazel 4 has no other form of it by default,
// and the few fields that we need are not worth a library in every action's key. A tag is a field's number times 8, plus its type.
const (
	typeVarint, typeBytes = 0, 2

	tagArgument = 1<<3 | typeBytes  // of a request
	tagExitCode = 1<<3 | typeVarint // of a response
	tagOutput   = 2<<3 | typeBytes
)

var errBadRequest = errors.New("the work request is damaged")

// serve answers requests, one at a time, until there are no more. It keeps nothing from one to the next.
func serve(from io.Reader, to io.Writer, do func(args []string, output io.Writer) bool) error {
	in := bufio.NewReader(from)
	for {
		size, err := binary.ReadUvarint(in)
		if errors.Is(err, io.EOF) {
			return nil
		}
		var request, output bytes.Buffer
		if n, errCopy := io.CopyN(&request, in, int64(size)); err != nil || errCopy != nil || uint64(n) != size {
			return errBadRequest
		}
		args, err := arguments(request.Bytes())
		if err != nil {
			return err
		}
		response := []byte{tagExitCode, 0, tagOutput}
		if !do(args, &output) {
			response[1] = 1
		}
		said := bytes.ToValidUTF8(output.Bytes(), []byte("\uFFFD"))
		response = append(binary.AppendUvarint(response, uint64(len(said))), said...)
		if _, err := to.Write(append(binary.AppendUvarint(nil, uint64(len(response))), response...)); err != nil {
			return err
		}
	}
}

// arguments reads those of a request, and passes over its other fields.
func arguments(request []byte) (args []string, err error) {
	for len(request) > 0 {
		tag, n := binary.Uvarint(request)
		value, m := binary.Uvarint(request[max(n, 0):])
		if n <= 0 || m <= 0 {
			return nil, errBadRequest
		}
		switch request = request[n+m:]; {
		case tag&7 == typeVarint:
			continue
		case tag&7 != typeBytes || value > uint64(len(request)):
			return nil, errBadRequest
		case tag == tagArgument:
			args = append(args, string(request[:value]))
		}
		request = request[value:]
	}
	return args, nil
}
