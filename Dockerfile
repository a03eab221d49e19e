# surflow for macOS and Windows. See doc/install.md.
ARG BASE=debian:trixie-slim
FROM $BASE

# The packages come first, so that a change to the sources does not fetch them again.
WORKDIR /surflow
COPY scripts/common.sh scripts/packages.txt scripts/
RUN bash -ec 'source scripts/common.sh; install_packages build' \
    && apt-get clean && rm -rf /var/lib/apt/lists/*

# ON is faster, but the image then runs only on the kind of processor that built it.
ARG NATIVE=OFF
COPY . .
RUN CCACHE_DISABLE=1 scripts/build -DSURFLOW_NATIVE=$NATIVE

WORKDIR /data
ENTRYPOINT ["/surflow/scripts/run"]
CMD ["--help"]
