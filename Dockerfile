FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/indexledger && /opt/indexledger/bin/pip install --no-cache-dir "/source[signing,relay]"

FROM python:3.12-slim
COPY --from=build /opt/indexledger /opt/indexledger
RUN useradd --uid 10001 --create-home --home-dir /data indexledger
ENV PATH=/opt/indexledger/bin:$PATH INDEXLEDGER_LOG_LEVEL=info INDEXLEDGER_LOG_FORMAT=json
USER 10001
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=15s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=10)"]
CMD ["indexledger", "serve", "--host", "0.0.0.0", "--port", "8000"]
