/** Global transactions in plain Java, for tests, tools and batch jobs. */
@NullMarked
package io.afterimage.client;

import org.jspecify.annotations.NullMarked;
