/** Keeps the stock, with a CDI bean and plain JDBC. */
@NullMarked
package io.afterimage.examples.stock;

import org.jspecify.annotations.NullMarked;
