<configuration>
  <appender name="file" class="ch.qos.logback.core.FileAppender">
    <file>target/tests.log</file>
    <append>false</append>
    <encoder>
      <pattern>%d %-5level %msg%n</pattern>
    </encoder>
  </appender>
  <logger name="org.bitcoinj" level="off"/>
  <logger name="dev.confirmd.app.daemon" level="info"/>
  <logger name="dev.confirmd.engine" level="info"/>
  <logger name="dev.confirmd.app.leader" level="info"/>
  <root level="error">
    <appender-ref ref="file"/>
  </root>
</configuration>
