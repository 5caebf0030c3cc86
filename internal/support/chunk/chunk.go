// Package chunk makes the pieces cheap in which files travel over gRPC.
package chunk

import (
	"google.golang.org/grpc/encoding"
	protocodec "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/mem"
)

const (
	messageBits = 17
	// Size keeps a message within 128 KiB. Smaller ones cost more system calls.
	Size = 1<<messageBits - 64
)

var isTuned bool

// Tune has a stream keep one buffer for all its chunks. Only a main function may call it, before any use of gRPC:
// it changes gRPC for the whole process, in which no interceptor or stats handler may then keep a message.
func Tune() error {
	// Beside gRPC's own sizes this has that of a message, for each of which it would otherwise clear 1 MiB.
	pool, err := mem.NewBinaryTieredBufferPool(8, 12, 14, 15, messageBits, 20)
	if err != nil {
		return err
	}
	experimental.SetDefaultBufferPool(pool)
	encoding.RegisterCodecV2(codec{encoding.GetCodecV2(protocodec.Name)})
	isTuned = true
	return nil
}

// Buffer has the memory for the chunks of one stream and direction. The zero value is ready.
type Buffer struct{ memory []byte }

// Next returns Size bytes, and may take back those of the call before.
func (b *Buffer) Next() []byte {
	if b.memory == nil || !isTuned {
		b.memory = make([]byte, Size)
	}
	return b.memory
}

// Stream is either end of a call.
type Stream interface{ RecvMsg(message any) error }

// Receiver returns a function that receives the next message. Its chunk is valid until the next call.
func Receiver[Message any](stream Stream) func() (*Message, error) {
	var buffer Buffer
	return func() (*Message, error) {
		message := new(Message)
		if target, hasChunk := any(message).(carrier); hasChunk && isTuned {
			setChunk(target, buffer.Next())
		}
		if err := stream.RecvMsg(message); err != nil {
			return nil, err
		}
		return message, nil
	}
}
