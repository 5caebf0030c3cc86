# demo, test, build and dist need only Go. The other tools are pinned under tools/ and built on first use.
BUF  := go tool -modfile=tools/buf/go.mod buf
LINT := go tool -modfile=tools/lint/go.mod golangci-lint
FUZZTIME ?= 10m
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
IMAGE := bin/kblstep.oci.tar
RELEASES ?= $(shell grep -v '^\#' .ci/releases)

.PHONY: build demo test judge race fuzz bench generate lint breaking manifests dist image image-check

build:
	CGO_ENABLED=0 go build -trimpath -o bin/mapper ./cmd/mapper

demo: build
	@sh tools/demo.sh bin/mapper

test:
	@test -d ../shared || echo "../shared is missing: the tests that need its real files, schemas and judges are skipped."
	go test -short ./...

judge:
	go test -timeout 20m ./...
	go -C tools/browser test -count 1 ./...

# Under the detector, all of internal/convert takes many minutes. These of its tests reach the work that is done side by side.
race:
	go test -race -short $$(go list ./... | grep -v /internal/convert$$)
	go test -race -short ./internal/convert -run 'TestCorpusCrossesWithoutLoss|Alike|BusyHost'

fuzz:
	go test ./internal/kbl/xmlscan -run '^$$' -fuzz FuzzAgainstEncodingXML -fuzztime $(FUZZTIME) -fuzzminimizetime 20x
	for target in FuzzKBLReader FuzzStepReader FuzzConversion FuzzEdits; do \
		go test ./internal/convert -run '^$$' -fuzz $$target -fuzztime $(FUZZTIME) -fuzzminimizetime 20x || exit; \
	done

bench: build
	@go run ./tools/bench $(BENCHFLAGS)

generate:
	$(BUF) format --write
	rm -rf gen
	$(BUF) generate
	$(BUF) generate --template internal/kbl/schema/protoc-gen-access/buf.gen.yaml
	go test ./internal/convert -count 1 -run 'TestEverythingSample' -update
	go test ./internal/mapping -count 1 -run 'TestMappingTable' -update

lint:
	go vet ./...
	$(LINT) run ./...
	for module in manifests browser; do \
		(cd tools/$$module && go vet ./... && "$$(cd ../.. && go tool -n -modfile=tools/lint/go.mod golangci-lint)" run ./...) || exit; \
	done
	$(BUF) lint
	$(BUF) format --diff --exit-code

breaking:
	for release in $(RELEASES); do \
		$(BUF) breaking --against ".git#ref=$$release" && sh tools/apidiff/client.sh $$release || exit; \
	done

dist:
	rm -rf dist
	go run ./tools/dist -version '$(VERSION)' $(DISTFLAGS)

manifests:
	cd tools/manifests && go test -count 1 ./...

image:
	sh tools/image/build.sh $(IMAGE) '$(or $(VERSION),dev)'

# Without -v, a skip and its reason would not be shown.
image-check: image
	go test -count 1 -v ./tools/image -archive '$(abspath $(IMAGE))' -version '$(or $(VERSION),dev)'
