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
	tagID       = 3<<3 | typeVarint // of both
)

var errBadRequest = errors.New("the work request is damaged")

type request struct {
	id   uint64
	args []string
}

// readRequest returns io.EOF if there are no more.
func readRequest(in *bufio.Reader) (request, error) {
	size, err := binary.ReadUvarint(in)
	if errors.Is(err, io.EOF) {
		return request{}, err
	}
	var data bytes.Buffer
	if n, errCopy := io.CopyN(&data, in, int64(size)); err != nil || errCopy != nil || uint64(n) != size {
		return request{}, errBadRequest
	}
	return parseRequest(data.Bytes())
}

// parseRequest passes over the fields that we do not need.
func parseRequest(data []byte) (r request, err error) {
	for len(data) > 0 {
		tag, n := binary.Uvarint(data)
		value, m := binary.Uvarint(data[max(n, 0):])
		if n <= 0 || m <= 0 {
			return request{}, errBadRequest
		}
		switch data = data[n+m:]; {
		case tag == tagID:
			r.id = value
			continue
		case tag&7 == typeVarint:
			continue
		case tag&7 != typeBytes || value > uint64(len(data)):
			return request{}, errBadRequest
		case tag == tagArgument:
			r.args = append(r.args, string(data[:value]))
		}
		data = data[value:]
	}
	return r, nil
}

func (r request) response(passed bool, output []byte) []byte {
	fields := []byte{tagExitCode, 1, tagOutput}
	if passed {
		fields[1] = 0
	}
	said := bytes.ToValidUTF8(output, []byte("\uFFFD"))
	fields = append(binary.AppendUvarint(fields, uint64(len(said))), said...)
	fields = binary.AppendUvarint(append(fields, tagID), r.id)
	return append(binary.AppendUvarint(nil, uint64(len(fields))), fields...)
}
