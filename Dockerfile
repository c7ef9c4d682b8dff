ARG GO_IMAGE=golang:1.26-alpine
ARG BASE_IMAGE=scratch

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /out/leeway ./cmd/leeway && mkdir /out/data

FROM ${BASE_IMAGE}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/leeway /usr/local/bin/leeway
COPY --from=build --chown=65532:65532 /out/data /var/lib/leeway
USER 65532:65532
ENV LEEWAY_DATA=/var/lib/leeway
HEALTHCHECK --interval=5s --timeout=5s --start-period=60s CMD ["leeway", "health"]
ENTRYPOINT ["leeway"]
CMD ["serve"]
