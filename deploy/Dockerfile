# From the repository's root: docker build -f deploy/Dockerfile -t guardzone .
ARG NODE_VERSION=22

# Debian 12 has a C++ compiler for SQLite here, and its archive has the sources of Lua and Tcl.
FROM node:${NODE_VERSION}-bookworm AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3
COPY tsconfig.json openapi.yaml LICENSE ./
COPY sandboxes sandboxes
COPY scripts scripts
COPY workers workers
COPY src src
# Packing builds everything, fails if a language is missing, and picks out the files that run.
RUN npm pack \
    && tar -xzf guardzone-*.tgz \
    && npm prune --omit=dev --ignore-scripts \
    && mv node_modules package/

FROM node:${NODE_VERSION}-bookworm-slim
COPY --from=build /build/package /opt/guardzone
RUN ln -s /opt/guardzone/dist/src/cli/main.js /usr/local/bin/guardzone \
    && install -d -o 1000 -g 1000 -m 0700 /var/lib/guardzone
# On this address the service does not start without GUARDZONE_ADMIN_KEY.
# The threshold makes glibc give large freed buffers back to the system.
ENV GUARDZONE_HOST=0.0.0.0 \
    GUARDZONE_PORT=8080 \
    GUARDZONE_DATA_DIR=/var/lib/guardzone \
    MALLOC_MMAP_THRESHOLD_=1048576
# The image's "node" user, as a number so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME /var/lib/guardzone
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["node", "-e", "fetch('http://127.0.0.1:' + process.env.GUARDZONE_PORT + '/readyz').then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["guardzone"]
CMD ["serve"]
