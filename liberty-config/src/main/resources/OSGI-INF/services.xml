<?xml version="1.0" encoding="UTF-8"?>
<!-- Shows these service files of the bundle to every application. -->
<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="io.afterimage.services" immediate="true">
  <implementation class="com.ibm.wsspi.classloading.ResourceProvider"/>
  <service>
    <provide interface="com.ibm.wsspi.classloading.ResourceProvider"/>
  </service>
  <property name="resources" type="String">
    META-INF/services/jakarta.enterprise.concurrent.spi.ThreadContextProvider
    META-INF/services/jakarta.ws.rs.core.Feature
    META-INF/services/jakarta.ws.rs.ext.Providers
  </property>
</scr:component>
