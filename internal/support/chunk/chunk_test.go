package chunk_test

import (
	"bytes"
	"io"
	"log"
	"slices"
	"testing"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/support/chunk"
)

// sharedBeforeTune is what a program sees that only uses the client.
var sharedBeforeTune bool

func TestMain(m *testing.M) {
	sharedBeforeTune = sharesMemory()
	if err := chunk.Tune(); err != nil {
		log.Fatal(err)
	}
	m.Run()
}

// wire hands encoded messages to the registered codec, each in frames of five bytes.
type wire [][]byte

func (w *wire) RecvMsg(message any) error {
	if len(*w) == 0 {
		return io.EOF
	}
	var frames mem.BufferSlice
	for frame := range slices.Chunk((*w)[0], 5) {
		frames = append(frames, mem.SliceBuffer(frame))
	}
	*w = (*w)[1:]
	return encoding.GetCodecV2("proto").Unmarshal(frames, message)
}

func sharesMemory() bool {
	var buffer chunk.Buffer
	first, second := buffer.Next(), buffer.Next()
	receive := chunk.Receiver[mapperv1.ConvertResponse](&wire{[]byte("\x0a\x01a"), []byte("\x0a\x01b")})
	earlier, _ := receive()
	_, _ = receive()
	sendsShare, receiptsShare := &first[0] == &second[0], string(earlier.GetChunk()) == "b"
	if sendsShare != receiptsShare {
		log.Fatalf("sent chunks share memory: %v, and received ones: %v", sendsShare, receiptsShare)
	}
	return sendsShare
}

func TestChunksShareMemoryOnlyInATunedProcess(t *testing.T) {
	if after := sharesMemory(); sharedBeforeTune || !after {
		t.Errorf("shared before: %v, and after: %v", sharedBeforeTune, after)
	}
}

func TestAFullMessageGetsABufferOfItsSize(t *testing.T) {
	size := proto.Size(&mapperv1.ConvertResponse{Chunk: make([]byte, chunk.Size)})
	if got := cap(*mem.DefaultBufferPool().Get(size)); got != 128<<10 {
		t.Errorf("a message of %d bytes gets a buffer of %d", size, got)
	}
}

func TestChunksOfAnySizeArriveWhole(t *testing.T) {
	for _, size := range []int{0, 1, 127, 128, chunk.Size, chunk.Size + 1, 1 << 20} {
		sent := bytes.Repeat([]byte("abcdefg"), size)[:size]
		encoded, _ := proto.Marshal(&mapperv1.ConvertRequest{Chunk: sent})
		got, err := chunk.Receiver[mapperv1.ConvertRequest](&wire{encoded})()
		if err != nil || !bytes.Equal(got.GetChunk(), sent) {
			t.Errorf("of %d bytes, %d arrive: %v", size, len(got.GetChunk()), err)
		}
	}
}

func TestAnyBytesAreReadAsProtobufReadsThem(t *testing.T) {
	likely := rapid.SampledFrom([]byte{0x0a, 0x12, 0x10, 0x92, 0x80, 0x81, 0xff, 0, 1, 2, 3, 4})
	rapid.Check(t, func(r *rapid.T) {
		messages := rapid.SliceOfN(rapid.SliceOfN(likely, 0, 6), 50, 50).Draw(r, "messages")
		receive := chunk.Receiver[mapperv1.ConvertRequest](new(wire(messages)))
		for _, encoded := range messages {
			want := &mapperv1.ConvertRequest{}
			wantErr := proto.Unmarshal(encoded, want)
			if got, err := receive(); (err == nil) != (wantErr == nil) || err == nil && !proto.Equal(got, want) {
				r.Fatalf("%x gives %v, %v; want %v, %v", encoded, got, err, want, wantErr)
			}
		}
	})
}
