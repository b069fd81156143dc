package io.afterimage.examples.order;

/** What a customer asks for. */
public record Purchase(String customer, String product, int quantity) {

    boolean isValid() {
        return isName(customer) && isName(product) && quantity > 0;
    }

    private static boolean isName(String text) {
        return text != null && text.matches("\\w{1,40}");
    }
}
