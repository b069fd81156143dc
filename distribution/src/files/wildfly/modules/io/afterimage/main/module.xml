<?xml version="1.0" encoding="UTF-8"?>
<!-- What the adapter and every application share. List it under global-modules. -->
<module xmlns="urn:jboss:module:1.9" name="io.afterimage">
  <resources>
    <resource-root path="afterimage-api.jar"/>
    <resource-root path="afterimage-interceptor-cdi.jar"/>
    <resource-root path="afterimage-jpa-integration.jar"/>
  </resources>
  <dependencies>
    <module name="java.se"/>
    <module name="wildflyee.api"/>
    <module name="jakarta.json.bind.api"/>
    <module name="org.eclipse.microprofile.config.api"/>
    <module name="org.hibernate" optional="true"/>
    <module name="org.jboss.jts"/>
    <module name="org.jboss.weld.api"/>
    <module name="org.jboss.weld.core"/>
    <module name="org.jboss.weld.spi"/>
  </dependencies>
</module>
