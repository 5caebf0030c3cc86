package convert

import (
	"bufio"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
)

func (j *job) gunzip(input *io.SectionReader) (*io.SectionReader, error) {
	packed := bufio.NewReaderSize(input, copyBufferSize)
	member, err := gzip.NewReader(packed)
	if err != nil {
		return nil, j.refuseContainer("gzip", err)
	}
	return j.receive(containerStream{j, "gzip", gzipMembers{packed, member}}, 0)
}

// gzipMembers reads one member after another, and passes over the zeros with which tapes and mainframes pad a file.
type gzipMembers struct {
	packed *bufio.Reader
	member *gzip.Reader
}

func (g gzipMembers) Read(buffer []byte) (int, error) {
	g.member.Multistream(false)
	n, err := g.member.Read(buffer)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	for next := byte(0); next == 0; {
		if next, err = g.packed.ReadByte(); err != nil {
			return n, err
		}
	}
	return n, errors.Join(g.packed.UnreadByte(), g.member.Reset(g.packed))
}
