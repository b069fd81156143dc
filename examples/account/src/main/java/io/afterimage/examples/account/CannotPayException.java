package io.afterimage.examples.account;

import java.math.BigDecimal;

public class CannotPayException extends Exception {
    private static final long serialVersionUID = 1L;

    CannotPayException(String customer, BigDecimal amount) {
        super(customer + " cannot pay " + amount + ".");
    }
}
