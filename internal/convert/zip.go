package convert

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"

	"github.com/kblstep/kblstep/internal/diag"
)

// mostMembers bounds the members of an archive that are looked into.
const mostMembers = 10_000

// largestDirectory bounds the list of an archive's members, which is held in memory.
const largestDirectory = 8 << 20

// edition3Root is the member that Part 21 edition 3 makes the root of an archive.
const edition3Root = "ISO-10303.p21"

var (
	zipMethods = map[uint16]string{9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
	stepEnding = regexp.MustCompile(`(?i)\.(stp|step|p21)$`)
)

// unzip takes the one KBL file from an archive, as in a harness container (.hcv), or else the one
// STEP file. Nothing is extracted to a path: member names are only shown.
func (j *job) unzip(input *io.SectionReader) (*io.SectionReader, error) {
	metered := &meteredReader{source: input, left: largestDirectory}
	archive, err := zip.NewReader(metered, input.Size())
	if errors.Is(err, errOverdrawn) || archive != nil && len(archive.File) > mostMembers {
		return nil, j.report.Refuse(diag.TooLarge, diag.Place{}, "the zip file has more than %d members, or their list more than %s",
			mostMembers, FormatSize(largestDirectory))
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, j.refuseContainer("zip", err)
	}
	metered.left = math.MaxInt64
	member, err := j.chooseMember(archive.File)
	if err != nil {
		return nil, err
	}
	if member.Flags&1 != 0 {
		return nil, j.report.Refuse(diag.BadContainer, diag.Place{}, "%q in the zip file is encrypted", member.Name)
	}
	stream, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, j.report.Refuse(diag.BadContainer, diag.Place{},
			"%q in the zip file is packed by the method %s, which is not supported; unpack it, or pack it with Deflate",
			member.Name, cmp.Or(zipMethods[member.Method], strconv.Itoa(int(member.Method))))
	}
	if err != nil {
		return nil, j.refuseContainer("zip", err)
	}
	defer stream.Close()
	if len(archive.File) > 1 {
		j.report.Info(diag.ContainerMember, diag.Place{}, "%q is read from the zip file; its %d other members are not",
			member.Name, len(archive.File)-1)
	}
	return j.receive(containerStream{j, "zip", stream}, int64(min(member.UncompressedSize64, math.MaxInt64)))
}

func (j *job) chooseMember(members []*zip.File) (*zip.File, error) {
	var files, kbl, step []*zip.File
	head := make([]byte, headSize)
	for _, member := range members {
		if strings.HasSuffix(member.Name, "/") || strings.HasPrefix(path.Base(member.Name), "._") { // macOS adds those
			continue
		}
		if err := j.ctx.Err(); err != nil {
			return nil, err
		}
		if strings.EqualFold(member.Name, edition3Root) {
			return member, nil
		}
		files = append(files, member)
		switch start := headOf(member, head); {
		case strings.EqualFold(path.Ext(member.Name), ".kbl"), detect(start) == xmlText && hasKBLRoot(start):
			kbl = append(kbl, member)
		case detect(start) == stepText, start == nil && stepEnding.MatchString(member.Name):
			step = append(step, member)
		}
	}
	for _, candidates := range [][]*zip.File{kbl, step} {
		if len(candidates) > 1 {
			return nil, j.report.Refuse(diag.BadContainer, diag.Place{},
				"the zip file has %d files that could be meant, such as %q and %q; unpack the one to convert",
				len(candidates), candidates[0].Name, candidates[1].Name)
		}
		if len(candidates) == 1 {
			return candidates[0], nil
		}
	}
	if len(files) != 1 {
		return nil, j.report.Refuse(diag.BadContainer, diag.Place{}, "none of the %d files in the zip file is KBL or STEP", len(files))
	}
	return files[0], nil
}

// headOf returns the start of a member as UTF-8, or nothing if it cannot be read.
func headOf(member *zip.File, buffer []byte) []byte {
	stream, err := member.Open()
	if err != nil {
		return nil
	}
	defer stream.Close()
	n, _ := readFull(stream, buffer)
	if wide := wideEncoding(buffer[:n]); wide != nil {
		text, _ := wide.NewDecoder().Bytes(buffer[:n])
		return text
	}
	return buffer[:n]
}

func hasKBLRoot(head []byte) bool {
	for _, tag := range bytes.Split(head, []byte("<"))[1:] {
		if len(tag) > 0 && tag[0] != '?' && tag[0] != '!' {
			name, _, _ := bytes.Cut(bytes.Join(bytes.Fields(tag), []byte(">")), []byte(">"))
			return bytes.HasSuffix(name, []byte("KBL_container"))
		}
	}
	return false
}

var errOverdrawn = errors.New("read too much")

// meteredReader fails once more than a number of bytes have been read.
type meteredReader struct {
	source io.ReaderAt
	left   int64
}

func (m *meteredReader) ReadAt(buffer []byte, offset int64) (int, error) {
	m.left -= int64(len(buffer))
	if m.left < 0 {
		return 0, errOverdrawn
	}
	return m.source.ReadAt(buffer, offset)
}
