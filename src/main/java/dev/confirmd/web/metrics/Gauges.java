package dev.confirmd.web.metrics;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.Supplier;

/** Registers gauges whose names start with {@code confirmd_}. */
record Gauges(MeterRegistry registry) {
  void add(String name, String description, Supplier<Number> value, String... tags) {
    Gauge.builder("confirmd." + name, value).description(description).tags(tags).register(registry);
  }
}
