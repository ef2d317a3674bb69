# Both programs in one image. From the repository's root:
#   docker build -f deploy/Dockerfile --build-arg VERSION="$(git describe --tags --always)" -t fgaindex:dev .
FROM golang:1.26.8-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
COPY cmd cmd
COPY internal internal
COPY migrations migrations
ARG VERSION=dev
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 go build -trimpath -o /out/ \
    -ldflags "-s -w -X github.com/fgaindex/fgaindex/internal/config.Version=$VERSION" ./cmd/...

# Alpine brings the public CAs, and wget for health checks.
FROM alpine:3.22.1
COPY --from=build /out/ /usr/local/bin/
USER 65532:65532
EXPOSE 9480 9481
CMD ["indexer", "run"]
