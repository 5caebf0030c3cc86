//go:build linux

package main

import (
	"context"
	"log"
	"strconv"
	"time"

	"github.com/kblstep/kblstep/client"
	kblv1 "github.com/kblstep/kblstep/gen/kblstep/kbl/v1"
	mapperv1 "github.com/kblstep/kblstep/gen/kblstep/mapper/v1"
)

const (
	recordCount = 100_000
	loneCount   = 500
)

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
func records(address string) job {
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
			checkAnswer(stream.Recv())
		}
		return cost{seconds: time.Since(began).Seconds()}
	}
}

// loneRecords sends each record only when the one before is answered.
func loneRecords(address string) job {
	return func(ctx context.Context) cost {
		c, err := client.New(address)
		must(err)
		defer c.Close()
		stream, err := c.Service().MapToAp214(ctx)
		must(err)
		must(stream.Send(record(0))) // this one waits for the connection
		checkAnswer(stream.Recv())
		began := time.Now()
		for i := range loneCount {
			must(stream.Send(record(i)))
			checkAnswer(stream.Recv())
		}
		return cost{seconds: time.Since(began).Seconds()}
	}
}

func checkAnswer(response *mapperv1.MapToAp214Response, err error) {
	if len(response.GetAp214().GetDocumentFile()) != 1 {
		log.Fatal("a record was not mapped: ", response, err)
	}
}
