FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/wearline \
    && /opt/wearline/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.12-slim
COPY --from=build /opt/wearline /opt/wearline
RUN useradd --system --uid 10001 wearline && install -d -o wearline /data
ENV PATH=/opt/wearline/bin:$PATH
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000, timeout=4); c.request('GET', '/readyz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["wearline"]
# This refuses to start until there is a key: set WEARLINE_ADMIN_KEY, or run `keys create`.
CMD ["serve", "--host", "0.0.0.0"]
