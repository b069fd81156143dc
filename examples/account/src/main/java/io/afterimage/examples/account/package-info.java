/** Keeps the customers' money, with a CDI bean and JPA. */
@NullMarked
package io.afterimage.examples.account;

import org.jspecify.annotations.NullMarked;
