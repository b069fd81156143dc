package io.afterimage.examples.stock;

import jakarta.json.bind.annotation.JsonbPropertyOrder;

@JsonbPropertyOrder({"order", "state"})
public record Shipment(long order, String state) {}
