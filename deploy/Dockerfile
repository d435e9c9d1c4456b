# Build from the top of a release, or of a clone after `mvn package`:
#   docker build -f deploy/Dockerfile -t confirmd .

FROM eclipse-temurin:17-jre

RUN useradd --system --uid 10001 --user-group --no-create-home confirmd \
    && install -d -o confirmd -g confirmd -m 0700 /var/lib/confirmd

COPY confirmd /opt/confirmd/
# A release has the jar in lib/, and a clone in target/.
COPY */confirmd.jar /opt/confirmd/lib/

USER 10001:10001
VOLUME /var/lib/confirmd
WORKDIR /var/lib/confirmd
ENTRYPOINT ["/opt/confirmd/confirmd"]
CMD ["run", "--config", "/etc/confirmd/confirmd.yaml", "--data-dir", "/var/lib/confirmd"]
