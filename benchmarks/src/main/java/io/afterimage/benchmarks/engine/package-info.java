/** The ways of running one transaction over two databases. */
@NullMarked
package io.afterimage.benchmarks.engine;

import org.jspecify.annotations.NullMarked;
