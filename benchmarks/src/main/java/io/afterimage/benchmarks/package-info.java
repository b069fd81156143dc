/** Moves money between two databases with Afterimage, with XA, with Seata and with no coordination, and compares them. */
@NullMarked
package io.afterimage.benchmarks;

import org.jspecify.annotations.NullMarked;
