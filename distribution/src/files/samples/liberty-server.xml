<?xml version="1.0" encoding="UTF-8"?>
<!-- A server.xml for one service with one database. -->
<server>
  <featureManager>
    <feature>restfulWS-3.1</feature>
    <feature>persistence-3.1</feature>
  </featureManager>

  <include location="${shared.config.dir}/afterimage.xml"/>
  <variable name="afterimage.coordinator.addresses" value="127.0.0.1:7450"/>

  <connectionFactory jndiName="jdbc/stock">
    <properties.afterimage resourceName="stock" url="jdbc:postgresql://127.0.0.1/stock"
                           user="shop" password="${env.STOCK_PASSWORD}"/>
  </connectionFactory>
</server>
