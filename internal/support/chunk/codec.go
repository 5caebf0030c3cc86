package chunk

import (
	"encoding/binary"
	"io"

	"google.golang.org/grpc/encoding"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// carrier is a message that can have a chunk.
type carrier interface {
	proto.Message
	GetChunk() []byte
}

func chunkField(message carrier) protoreflect.FieldDescriptor {
	return message.ProtoReflect().Descriptor().Fields().ByName("chunk")
}

func setChunk(message carrier, chunk []byte) {
	message.ProtoReflect().Set(chunkField(message), protoreflect.ValueOfBytes(chunk))
}

// codec is gRPC's own, but reads a message that is nothing but a chunk into the chunk that its target has, if it fits.
type codec struct{ encoding.CodecV2 }

func (c codec) Unmarshal(data mem.BufferSlice, target any) error {
	message, hasChunk := target.(carrier)
	if !hasChunk {
		return c.CodecV2.Unmarshal(data, target)
	}
	start, isLone := loneField(data, chunkField(message).Number())
	if !isLone || data.Len()-start > len(message.GetChunk()) {
		return c.CodecV2.Unmarshal(data, target)
	}
	chunk, reader := message.GetChunk()[:data.Len()-start], data.Reader()
	defer reader.Close()
	proto.Reset(message)
	setChunk(message, chunk)
	if _, err := reader.Discard(start); err != nil {
		return err
	}
	_, err := io.ReadFull(reader, chunk)
	return err
}

// loneField reports whether a message is one field of bytes with a number, and where these start.
func loneField(data mem.BufferSlice, wanted protowire.Number) (start int, isLone bool) {
	head := make([]byte, 2*binary.MaxVarintLen32)
	head = head[:data.CopyTo(head)]
	number, kind, tagSize := protowire.ConsumeTag(head)
	if tagSize < 0 || number != wanted || kind != protowire.BytesType {
		return 0, false
	}
	length, lengthSize := protowire.ConsumeVarint(head[tagSize:])
	start = tagSize + lengthSize
	return start, lengthSize > 0 && length == uint64(data.Len()-start)
}
