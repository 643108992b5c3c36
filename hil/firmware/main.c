/* The bench firmware: the estimator behind a serial link. */
#include "board.h"
#include "link.h"

int main(void)
{
    __attribute__((section(".below_stack"))) static link_state link;
    for (;;) {
        link_receive(&link, board_read());
    }
}
