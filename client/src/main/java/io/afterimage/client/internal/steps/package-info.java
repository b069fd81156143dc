/** TCC and saga branches: the fence table, the try and phase two. */
@NullMarked
package io.afterimage.client.internal.steps;

import org.jspecify.annotations.NullMarked;
