package server

import (
	"bytes"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/runtime/protoiface"
	"google.golang.org/protobuf/types/known/emptypb"
)

// encoded is a message that stays in its wire form. So the memory of a record can be reserved before it
// is decoded, one that cannot be decoded does not end its stream, and answers can be encoded side by side.
// To reflection it is an empty message, whose unknown fields are the bytes.
type encoded struct{ protoreflect.Message }

func newEncoded(wire []byte) encoded {
	message := encoded{new(emptypb.Empty).ProtoReflect()}
	message.SetUnknown(wire)
	return message
}

func (e encoded) ProtoReflect() protoreflect.Message { return e }

func (e encoded) Interface() protoreflect.ProtoMessage { return e }

// ProtoMethods is how a message tells the protobuf library that it decodes itself.
func (e encoded) ProtoMethods() *protoiface.Methods { return &takesAnyBytes }

var takesAnyBytes = protoiface.Methods{
	Unmarshal: func(input protoiface.UnmarshalInput) (protoiface.UnmarshalOutput, error) {
		input.Message.SetUnknown(bytes.Clone(input.Buf))
		return protoiface.UnmarshalOutput{Flags: protoiface.UnmarshalInitialized}, nil
	},
}
