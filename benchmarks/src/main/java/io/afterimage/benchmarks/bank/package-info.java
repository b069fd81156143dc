/** The application that the Liberty scenario deploys. */
@NullMarked
package io.afterimage.benchmarks.bank;

import org.jspecify.annotations.NullMarked;
