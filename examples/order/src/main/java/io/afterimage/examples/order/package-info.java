/** Takes orders. Its checkout begins the global transaction. */
@NullMarked
package io.afterimage.examples.order;

import org.jspecify.annotations.NullMarked;
