# Build from the root of the checkout: docker build -f deploy/Dockerfile -t kblstep .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY cmd cmd
COPY client client
COPY gen gen
COPY internal internal
COPY deploy/rootfs.sh deploy/
ARG VERSION=dev
RUN sh deploy/rootfs.sh /rootfs "${VERSION}"

# `make image` builds this stage alone, from a /rootfs that the same script has filled on the host.
FROM scratch
# One COPY for all: /tmp keeps its mode only if it is copied within another folder.
COPY --from=build /rootfs/ /
USER 65532:65532
ENV MAPPER_LISTEN=:50051 MAPPER_ADMIN_LISTEN=:9090
EXPOSE 50051 9090
ENTRYPOINT ["/mapper"]
CMD ["serve"]
