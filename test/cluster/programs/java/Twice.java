package programs;

import org.apache.spark.sql.api.java.UDF1;

/** Comes as a jar. */
public final class Twice implements UDF1<Long, Long> {
  @Override
  public Long call(Long n) {
    return 2 * n;
  }
}
