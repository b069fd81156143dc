/** Global transactions as one process sees them: begun, joined, locking and ending. */
@NullMarked
package io.afterimage.client.internal.transaction;

import org.jspecify.annotations.NullMarked;
