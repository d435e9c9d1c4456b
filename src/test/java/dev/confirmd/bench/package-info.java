/** The benchmarks. They are no tests, and run only by {@code mvn -Dbench}. */
package dev.confirmd.bench;
