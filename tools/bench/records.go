//go:build linux

package main

import (
	"context"
	"errors"
	"io"
	"log"
	"net"
	"strconv"
	"time"

	"google.golang.org/grpc"

	"github.com/kblstep/kblstep/client"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
	engine "github.com/kblstep/kblstep/internal/convert"
)

const recordCount = 100_000

// echo decodes each request and sends it back, on a server without interceptors.
type echo struct {
	mapperv1.UnimplementedMapperServiceServer
	// answer, if set, is sent instead: that is the cost of the real messages without the mapping.
	answer *mapperv1.MapToAp214Response
}

func (e echo) MapToAp214(stream grpc.BidiStreamingServer[mapperv1.MapToAp214Request, mapperv1.MapToAp214Response]) error {
	for {
		request, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && e.answer != nil {
			err = stream.Send(e.answer)
		} else if err == nil {
			err = stream.SendMsg(request)
		}
		if err != nil {
			return err
		}
	}
}

func serveEcho(ctx context.Context, address string, fixedAnswer bool) error {
	listener, err := (&net.ListenConfig{}).Listen(ctx, "tcp", address)
	must(err)
	var handler echo
	if fixedAnswer {
		model, _, err := engine.RecordToAP214(ctx, record(recordCount).GetKbl(), nil, engine.Environment{})
		must(err)
		handler.answer = &mapperv1.MapToAp214Response{RequestId: strconv.Itoa(recordCount), Ap214: model}
	}
	server := grpc.NewServer()
	mapperv1.RegisterMapperServiceServer(server, handler)
	return server.Serve(listener)
}

func record(i int) *mapperv1.MapToAp214Request {
	return &mapperv1.MapToAp214Request{RequestId: strconv.Itoa(i), Kbl: &kblv1.KblContainer{ExternalReference: []*kblv1.ExternalReference{
		{
			Id:             "r1",
			DocumentType:   new("2D-Data set"),
			DocumentNumber: new("DRW-" + strconv.Itoa(i)),
			ChangeLevel:    new("C"),
			FileName:       new("board.pdf"),
			DataFormat:     new("PDF"),
		},
	}}}
}

// records streams one-reference records without waiting, and decodes every answer.
func records(address string, echoed bool) job {
	return func(ctx context.Context) cost {
		c, err := client.New(address)
		must(err)
		defer c.Close()
		stream, err := c.Service().MapToAp214(ctx)
		must(err)
		began := time.Now()
		go func() {
			for i := range recordCount {
				must(stream.Send(record(i)))
			}
			must(stream.CloseSend())
		}()
		for range recordCount {
			if echoed {
				must(stream.RecvMsg(&mapperv1.MapToAp214Request{}))
			} else if response, err := stream.Recv(); len(response.GetAp214().GetDocumentFile()) != 1 {
				log.Fatal("a record was not mapped: ", response, err)
			}
		}
		return cost{seconds: time.Since(began).Seconds()}
	}
}
