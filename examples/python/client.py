"""Calls a kblstep server. docs/api.md says how to generate the modules that this imports.

client.py ADDRESS convert INPUT OUTPUT   converts a file
client.py ADDRESS records NUMBER...      maps one reference for each document number
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import grpc
from kblstep.mapper.v1 import service_pb2
from kblstep.mapper.v1.service_pb2_grpc import MapperServiceStub

CHUNK_SIZE = 256 << 10


def convert(mapper: MapperServiceStub, source: Path, target: Path) -> None:
    """Writes the target only if the whole answer arrives."""
    target = target.resolve()  # a link to the file stays a link
    partial = target.with_name(target.name + ".partial")
    try:
        with source.open("rb") as reader, partial.open("wb") as writer:
            chunks = iter(lambda: reader.read(CHUNK_SIZE), b"")
            whole = False
            for response in mapper.Convert(service_pb2.ConvertRequest(chunk=chunk) for chunk in chunks):
                for diagnostic in response.diagnostics:
                    print(f"{diagnostic.code}: {diagnostic.message}", file=sys.stderr)
                writer.write(response.chunk)
                whole = response.HasField("summary") and response.summary.output_bytes == writer.tell()
        if not whole:
            raise EOFError("the answer is incomplete")
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def references(numbers: list[str]) -> Iterator[service_pb2.MapToAp214Request]:
    for number in numbers:
        request = service_pb2.MapToAp214Request(request_id=number)
        request.kbl.external_reference.add(
            id="r1", document_type="2D-Data set", document_number=number, change_level="A", data_format="PDF"
        )
        yield request


def records(mapper: MapperServiceStub, numbers: list[str]) -> None:
    # gRPC sends from a thread of its own, so the answers are read while the requests go out.
    for response in mapper.MapToAp214(references(numbers)):
        documents = [document.document_id for document in response.ap214.document]
        print(response.request_id, documents or [diagnostic.code for diagnostic in response.diagnostics])


def main(arguments: list[str]) -> None:
    match arguments:
        case [address, "convert", source, target]:
            with grpc.insecure_channel(address) as channel:
                convert(MapperServiceStub(channel), Path(source), Path(target))
        case [address, "records", *numbers]:
            with grpc.insecure_channel(address) as channel:
                records(MapperServiceStub(channel), numbers)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
    except (OSError, EOFError) as error:
        sys.exit(str(error))
