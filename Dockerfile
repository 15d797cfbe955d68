# The server, with its kernels compiled. See "In a container" in docs/operations.md.
FROM python:3.11-slim AS build

# For the baseline processor, so that the image starts at once on any machine of its architecture.
ENV NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=/var/cache/oddpath
COPY . /source
RUN python -m venv /opt/oddpath \
    && /opt/oddpath/bin/pip install --no-cache-dir /source \
    && /opt/oddpath/bin/oddpath warm


FROM python:3.11-slim

RUN useradd --uid 10001 --create-home oddpath && install -d -o oddpath /data
COPY --from=build --chown=oddpath /var/cache/oddpath /var/cache/oddpath
COPY --from=build /opt/oddpath /opt/oddpath
ENV PATH=/opt/oddpath/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/var/cache/oddpath \
    ODDPATH_LISTEN=0.0.0.0:50051 \
    ODDPATH_METRICS_LISTEN=127.0.0.1:9090 \
    ODDPATH_DATA_DIR=/data
USER 10001
VOLUME /data
EXPOSE 50051
HEALTHCHECK --interval=10s --start-period=60s CMD ["python", "-m", "oddpath_server.telemetry.probe"]
ENTRYPOINT ["oddpath"]
CMD ["serve"]
