# See docs/deploy.md. The build needs Debian's packages and npm's, and downloads nothing else.
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS dependencies
RUN apt-get update && apt-get install --yes --no-install-recommends g++ make python3
WORKDIR /opt/plumbline
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund
# SQLite is compiled against the image's own Node headers, and only the addon is kept.
RUN npm_config_build_from_source=true npm_config_nodedir="$(dirname "$(command -v node)")/.." JOBS=max \
    npm rebuild better-sqlite3 \
  && cd node_modules/better-sqlite3 \
  && mv build/Release/better_sqlite3.node . \
  && rm -r build deps src \
  && mkdir -p build/Release \
  && mv better_sqlite3.node build/Release/

FROM ${NODE_IMAGE} AS build
WORKDIR /opt/plumbline
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN node node_modules/typescript/bin/tsc && chmod +x dist/cli/main.js
COPY LICENSE ./
COPY crds crds
COPY examples examples
COPY library library
COPY python python
COPY schemas schemas
# A clone made under a strict umask would be unreadable to the image's user.
RUN rm -r node_modules src tsconfig.json package-lock.json && chmod -R u=rwX,go=rX .

FROM ${NODE_IMAGE}
# `--build-arg PYTHON=true` adds what `run --allow-functions` needs.
ARG PYTHON=false
RUN apt-get update \
  && apt-get install --yes --no-install-recommends tini $([ "$PYTHON" = true ] && echo python3) \
  && rm -r /var/lib/apt/lists/* \
  && groupadd --gid 10001 plumbline \
  && useradd --uid 10001 --gid 10001 --home-dir /var/lib/plumbline --shell /usr/sbin/nologin plumbline \
  && install --directory --owner 10001 --group 10001 --mode 700 /var/lib/plumbline \
  && ln --symbolic /opt/plumbline/dist/cli/main.js /usr/local/bin/plumbline
COPY --from=dependencies /opt/plumbline/node_modules /opt/plumbline/node_modules
COPY --from=build /opt/plumbline /opt/plumbline
# Without --state, a source's state folder is made in /var/lib/plumbline.
ENV NODE_ENV=production XDG_STATE_HOME=/var/lib
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
EXPOSE 8470
# As process 1, Node would ignore a signal that it has no handler for, and reap no orphans.
ENTRYPOINT ["tini", "--", "plumbline"]
CMD ["--help"]
