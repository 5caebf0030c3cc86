# Build from the root of the checkout: docker build -f deploy/Dockerfile -t kblstep .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY cmd cmd
COPY client client
COPY gen gen
COPY internal internal
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X github.com/kblstep/kblstep/internal/support/version.stamp=${VERSION}" -o /mapper ./cmd/mapper \
    && mkdir /rootfs && mkdir -m 1777 /rootfs/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# Any user can spool to /tmp. A folder keeps its mode only if it is copied within another.
COPY --from=build /rootfs/ /
COPY --from=build /mapper /mapper
USER 65532:65532
ENV MAPPER_LISTEN=:50051 MAPPER_ADMIN_LISTEN=:9090
EXPOSE 50051 9090
ENTRYPOINT ["/mapper"]
CMD ["serve"]
