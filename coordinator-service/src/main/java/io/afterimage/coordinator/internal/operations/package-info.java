/** What an operator can see of a coordinator and do to it. Times are milliseconds since 1970; 0 means none. */
@NullMarked
package io.afterimage.coordinator.internal.operations;

import org.jspecify.annotations.NullMarked;
