# Build from the top of a release or of a clone:
#   docker build -f deploy/Dockerfile -t confirmd .

FROM eclipse-temurin:17-jre AS runtime

# A release has the jar already. A clone builds it here, with tools that stay out of the image.
FROM runtime AS build
WORKDIR /source
COPY . .
RUN if [ -f pom.xml ]; then \
      unset JAVA_HOME; \
      export PATH=/usr/sbin:/usr/bin:/sbin:/bin DEBIAN_FRONTEND=noninteractive; \
      { { command -v mvn && command -v javac; } \
        || { apt-get update && apt-get install --yes --no-install-recommends default-jdk-headless maven; }; } \
      && mvn --batch-mode --quiet -Dlauncher package \
      && install -D -m 0644 target/launcher/confirmd.jar lib/confirmd.jar; \
    fi

FROM runtime
RUN useradd --system --uid 10001 --user-group --no-create-home confirmd \
    && install -d -o confirmd -g confirmd -m 0700 /var/lib/confirmd /etc/confirmd

COPY --from=build /source/confirmd /opt/confirmd/
COPY --from=build /source/lib/confirmd.jar /opt/confirmd/lib/

USER 10001:10001
VOLUME /var/lib/confirmd /etc/confirmd
WORKDIR /var/lib/confirmd
ENTRYPOINT ["/opt/confirmd/confirmd"]
# Without a configuration, the log says where the set-up page and its token are.
CMD ["run", "--setup", "--config", "/etc/confirmd/confirmd.yaml", "--data-dir", "/var/lib/confirmd"]
