package server

import (
	"iter"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	"github.com/kblstep/kblstep/internal/diag"
)

// Answers are sent in batches by their bytes, so that no message has more than the 4 MiB that clients accept.
const (
	largestBatch = 256 << 10
	// largestEntry leaves room for what is around it.
	largestEntry = largestMessage - 1<<10
	// entryOverhead is the most that a tag and a length take.
	entryOverhead = 8
)

func sendBatches[Entry proto.Message](entries []Entry, send func(batch []Entry) error) error {
	for len(entries) > 0 {
		count, bytes := 1, fittedSize(entries[0])+entryOverhead
		for ; count < len(entries); count++ {
			if bytes += fittedSize(entries[count]) + entryOverhead; bytes > largestBatch {
				break
			}
		}
		if err := send(entries[:count:count]); err != nil {
			return err
		}
		entries = entries[count:]
	}
	return nil
}

// fittedSize returns the bytes of an entry. If that is more than any message may have, it shortens its texts first.
func fittedSize(entry proto.Message) int {
	size := proto.Size(entry)
	if size > largestEntry {
		shortenTexts(entry.ProtoReflect())
		size = proto.Size(entry)
	}
	return size
}

// shortenTexts cuts the middle out of each huge text, as in a diagnostic.
func shortenTexts(message protoreflect.Message) {
	const longestText = 64 << 10
	shortened := func(field protoreflect.FieldDescriptor, value protoreflect.Value) protoreflect.Value {
		if field.Message() != nil {
			shortenTexts(value.Message())
		} else if field.Kind() == protoreflect.StringKind && len(value.String()) > longestText {
			return protoreflect.ValueOfString(diag.Clean(value.String()))
		}
		return value
	}
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		if !field.IsList() {
			message.Set(field, shortened(field, value))
			return true
		}
		for i := range value.List().Len() {
			value.List().Set(i, shortened(field, value.List().Get(i)))
		}
		return true
	})
}

// sendInspection sends pieces that merge into the whole, with its fields in order. It sends none for nil.
func sendInspection(whole *mapperv1.Inspection, send func(*mapperv1.InspectResponse) error) error {
	if whole == nil {
		return nil
	}
	for piece := range piecesOf(whole.ProtoReflect()) {
		inspection := piece.Interface().(*mapperv1.Inspection)
		if fittedSize(inspection) <= largestEntry {
			if err := send(&mapperv1.InspectResponse{Inspection: inspection}); err != nil {
				return err
			}
		} else if err := sendLargeEntry(piece, send); err != nil {
			return err
		}
	}
	return nil
}

// sendLargeEntry sends an inspection that is nothing but one entry, whose lists make it too large for a message.
func sendLargeEntry(piece protoreflect.Message, send func(*mapperv1.InspectResponse) error) (err error) {
	piece.Range(func(field protoreflect.FieldDescriptor, list protoreflect.Value) bool {
		continues := false
		for part := range piecesOf(list.List().Get(0).Message()) {
			inspection := &mapperv1.Inspection{}
			inspection.ProtoReflect().Mutable(field).List().Append(protoreflect.ValueOfMessage(part))
			if err = send(&mapperv1.InspectResponse{Inspection: inspection, ContinuesEntry: continues}); err != nil {
				break
			}
			continues = true
		}
		return false
	})
	return err
}

// piecesOf yields at least one message. Merged in order, they equal the whole. Each has at most a batch's bytes, or just one value.
func piecesOf(whole protoreflect.Message) iter.Seq[protoreflect.Message] {
	return func(yield func(protoreflect.Message) bool) {
		piece, bytes := whole.New(), 0
		for field, value := range valuesOf(whole) {
			size := entryOverhead
			if field.Message() != nil {
				size += proto.Size(value.Message().Interface())
			} else {
				size += len(value.String())
			}
			if bytes > 0 && bytes+size > largestBatch {
				if !yield(piece) {
					return
				}
				piece, bytes = whole.New(), 0
			}
			bytes += size
			if field.IsList() {
				piece.Mutable(field).List().Append(value)
			} else {
				piece.Set(field, value)
			}
		}
		yield(piece)
	}
}

// valuesOf yields those of a message in the order of its fields, and the members of a list one by one.
func valuesOf(message protoreflect.Message) iter.Seq2[protoreflect.FieldDescriptor, protoreflect.Value] {
	return func(yield func(protoreflect.FieldDescriptor, protoreflect.Value) bool) {
		fields := message.Descriptor().Fields()
		for i := range fields.Len() {
			field := fields.Get(i)
			switch value := message.Get(field); {
			case field.IsList():
				for j := range value.List().Len() {
					if !yield(field, value.List().Get(j)) {
						return
					}
				}
			case message.Has(field) && !yield(field, value):
				return
			}
		}
	}
}
