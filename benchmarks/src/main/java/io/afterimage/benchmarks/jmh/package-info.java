/** Microbenchmarks of the recorder and of the coordinator's core. */
@NullMarked
package io.afterimage.benchmarks.jmh;

import org.jspecify.annotations.NullMarked;
