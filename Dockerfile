FROM node:24-slim AS build
WORKDIR /build
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
WORKDIR /app
COPY --from=build /build/package.json ./
COPY --from=build /build/node_modules node_modules
COPY --from=build /build/dist dist
COPY --from=build /build/examples examples
COPY --from=build /build/examples-expressions examples-expressions
RUN ln -s /app/dist/cli/main.js /usr/local/bin/stemma && mkdir /data && chown node /data

# The user node, by its number: Kubernetes cannot tell from a name that it is not root.
USER 1000:1000
ENV STEMMA_HOST=0.0.0.0 STEMMA_DB=/data/stemma.db PORT=3000
# Unless STEMMA_SECRET_KEY is set, the first secret also makes its key here: stemma.db.key.
VOLUME /data
EXPOSE 3000
HEALTHCHECK --start-period=60s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/healthz`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["stemma"]
CMD ["serve"]
